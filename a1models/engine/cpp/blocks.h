// Runs of neurons or synapses within which Brian2's index arrays need not be read.
//
// Within a block, a template hides an array behind one of the two stand-ins below. Brian2's
// generated statements stay as they are, and the compiler sees contiguous loops.
#ifndef A1MODELS_BLOCKS_H
#define A1MODELS_BLOCKS_H

#include <cstddef>
#include <cstdint>
#include <initializer_list>

// Marks a loop in which no element reads what another writes.
#ifdef __clang__
#define A1_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define A1_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace a1 {

template <class T>
struct Same {
    T value;
    T operator[](size_t) const { return value; }
};

struct Shifted {
    int32_t shift;
    int32_t operator[](int index) const { return index + shift; }
};

// An index array of either width.
struct Index {
    const int32_t* narrow = nullptr;
    const int64_t* wide = nullptr;
    Index(const int32_t* values) : narrow(values) {}
    Index(const int64_t* values) : wide(values) {}
    int64_t operator[](int at) const { return narrow ? narrow[at] : wide[at]; }
};

// Block b covers the elements from edges[b] up to edges[b + 1].
struct Blocks {
    int count;
    const int* edges;
};

// The longest blocks in which each array of `same` keeps its value and each of `rising` rises by 1.
Blocks find_blocks(int size, std::initializer_list<Index> same, std::initializer_list<Index> rising);

}  // namespace a1

#endif
