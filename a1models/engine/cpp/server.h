// The binary's side of standalone.py: it sets and returns arrays and takes steps on request.
#ifndef A1MODELS_SERVER_H
#define A1MODELS_SERVER_H

#include <cstddef>
#include <cstdint>
#include <vector>

#include "brianlib/dynamic_array.h"
#include "synapses_classes.h"

namespace a1 {

void start();

// Requests name an array by the order in which it was exposed.
void expose(void* data, size_t bytes);
void expose(SynapticPathway& pathway);
template <class T> void expose(std::vector<T>& values);
template <class T> void expose(DynamicArray2D<T>& rows);

// The first clock is the model's. The others tick at whole multiples of its step.
void add_clock(double* t, int64_t* timestep, double* dt);
void schedule(void (*run)(), int clock, bool is_monitor);
void set_input(double* variable, size_t size);

// Answers requests until told to go on with the set-up.
void serve();

}  // namespace a1

#endif
