package disk

func (f *file) SyncData() error { return f.Sync() }

func (f *file) SyncTo(int64) (fullSync bool, _ error) { return true, f.Sync() }
