// Every array of the binary is allocated here.
#include <sys/mman.h>

#include <new>

void* operator new(size_t bytes) {
    // Aligned arrays are faster, and vectorised loops then round alike in every launch.
    constexpr size_t CACHE_LINE = 64, HUGE_PAGE = 2 << 20;
    const size_t alignment = bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE;
    void* memory;
    if (posix_memalign(&memory, alignment, bytes ? bytes : 1)) a1::fail("out of memory");
#ifdef MADV_HUGEPAGE
    // Spikes touch millions of synapses at random, which ordinary pages make several times slower.
    if (alignment == HUGE_PAGE) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
}

void* operator new[](size_t bytes) { return operator new(bytes); }
void operator delete(void* memory) noexcept { free(memory); }
void operator delete[](void* memory) noexcept { free(memory); }
