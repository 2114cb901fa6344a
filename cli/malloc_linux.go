package cli

// With cgo, Pebble's own caches come from malloc. glibc gives each thread an
// arena, and as queries move between threads each arena grows towards the size of
// those caches, which on many cores breaks the memory budget. The limit has to be set before
// the Go runtime starts its threads, so it holds for the whole program.

/*
#include <malloc.h>
#include <stdlib.h>

__attribute__((constructor)) static void shareOneArena(void) {
#ifdef M_ARENA_MAX
	if (getenv("MALLOC_ARENA_MAX") == NULL) mallopt(M_ARENA_MAX, 1);
#endif
}
*/
import "C"
