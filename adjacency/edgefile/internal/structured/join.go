package structured

import (
	"bytes"
	"hash/maphash"

	"github.com/heatwalk/heatwalk/adjacency/edgefile/internal/input"
	"github.com/heatwalk/heatwalk/internal/offheap"
)

// Join calls visit with each pair of probes and the value of its key in
// entries, or nil. If entries has a key twice, it stops and returns that key.
//
// This is the Grace hash join: entries that do not fit in memory are split by
// hash, the probes likewise, and each part is joined on its own.
func Join(entries, probes *Pairs, visit func(key, value, found []byte)) (repeated []byte) {
	fits, repeated := joinInMemory(entries, probes, visit)
	if fits || entries.out.Failed != nil {
		return repeated
	}
	seed := maphash.MakeSeed()
	entryParts, probeParts := entries.split(seed), probes.split(seed)
	for i := range splitParts {
		if repeated == nil {
			repeated = Join(entryParts[i], probeParts[i], visit)
		}
		entryParts[i].Close()
		probeParts[i].Close()
	}
	return repeated
}

// joinInMemory is Join for entries that fit in memory, and finds out whether they
// do by trying. Trying first also catches a repeated key, which splitting could
// never separate.
func joinInMemory(entries, probes *Pairs, visit func(key, value, found []byte)) (fits bool, repeated []byte) {
	// Pairs and slots get only a quarter of the memory each, as a decompressor may still hold some.
	share := min(max(entries.out.Memory/4, 8*input.MaxNameLen), 1<<30)
	text, err := offheap.New[byte](int(min(entries.spool.Size(), share)))
	defer text.Free()
	entries.out.Fail(err)
	slots, err := offheap.New[uint64](int(min(2*entries.Count+1, share/8)))
	defer slots.Free()
	entries.out.Fail(err)
	if entries.out.Failed != nil {
		return false, nil
	}
	t := hashTable{seed: maphash.MakeSeed(), text: text.Items[:0], slots: slots.Items}
	count := 0
	for key, value := range entries.All() {
		slot, tag, found := t.find(key)
		if found != nil {
			return true, bytes.Clone(key)
		}
		count++
		if 2*count > len(t.slots) || len(t.text)+pairHeader+len(key)+len(value) > cap(t.text) {
			return false, nil
		}
		*slot = tag | uint64(len(t.text)+1)
		t.text = appendPair(t.text, key, value)
	}
	for key, value := range probes.All() {
		_, _, found := t.find(key)
		visit(key, value, found)
	}
	return true, nil
}

// hashTable is a hash table in fixed memory. An empty slot is 0. Any other has 32
// bits of the key's hash in its high half, and in its low half the offset of the
// pair in text, plus one.
type hashTable struct {
	seed  maphash.Seed
	text  []byte
	slots []uint64
}

// find returns the key's value, or else nil with the slot and tag to store it under.
func (t *hashTable) find(key []byte) (slot *uint64, tag uint64, value []byte) {
	hash := maphash.Bytes(t.seed, key)
	tag = hash << 32
	for i := int((hash >> 32) * uint64(len(t.slots)) >> 32); ; i++ {
		if i == len(t.slots) {
			i = 0
		}
		slot = &t.slots[i]
		if *slot == 0 {
			return slot, tag, nil
		}
		if *slot>>32 == tag>>32 {
			if other, value := firstPair(t.text[uint32(*slot)-1:]); bytes.Equal(key, other) {
				return slot, tag, value
			}
		}
	}
}
