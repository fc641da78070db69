// The binary's side of standalone.py: it sets and returns arrays and takes steps on request.
#ifndef A1MODELS_SERVER_H
#define A1MODELS_SERVER_H

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathway.h"

namespace a1 {

// A StateMonitor's samples, row after row. Brian2 2.9's own class allocates each row apart.
template <class T>
struct Samples : std::vector<T> {
    size_t width = 0;
    void resize(size_t rows, size_t columns) { std::vector<T>::resize(rows * (width = columns)); }
    T& operator()(size_t row, size_t column) { return (*this)[row * width + column]; }
};

void start();
[[noreturn]] void fail(const char* reason);

// Requests name an array by the order in which it was exposed.
void expose(void* data, size_t bytes);
void expose(SynapticPathway& pathway);
template <class T> void expose(std::vector<T>& values);

// For an array that deferred code reads or writes: see backlog.h.
void before_access(int array, void (*catch_up)());

// The first clock is the model's. The others tick at whole multiples of its step.
void add_clock(double* t, int64_t* timestep, double* dt);
void schedule(void (*run)(), int clock, bool is_monitor);
void set_input(double* variable, size_t size);
void set_spike_source(int32_t* spike_space, int neurons);

// Answers requests until told to go on with the set-up.
void serve();

}  // namespace a1

#endif
