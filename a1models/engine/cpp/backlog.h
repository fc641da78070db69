// Postsynaptic spikes whose on_post code has yet to run.
//
// A neuron's incoming synapses lie scattered in memory, and visiting them at each of its spikes
// is slow. If on_post concerns nothing but its own synapse, it can wait until that synapse is
// next used, when its variables are at hand anyway. It then runs for each missed spike in turn,
// with the time of that spike, and gives exactly what it would have given.
#ifndef A1MODELS_BACKLOG_H
#define A1MODELS_BACKLOG_H

#include <cstdint>
#include <vector>

namespace a1 {

struct Backlog {
    static constexpr int DEPTH = 64;  // spikes that a neuron can have waiting
    static constexpr int LANES = 64;  // synapses that are brought forward side by side

    std::vector<uint8_t> spikes;   // by neuron, since the last `clear`
    std::vector<uint16_t> steps;   // [DEPTH][neuron], counted from first_step; few rows are in use
    std::vector<uint8_t> applied;  // by synapse: how many of its target's spikes it has seen
    int64_t first_step = 0;
    bool empty = true;

    // Returns whether every synapse must now catch up, since there is no room for another step.
    bool add(const int32_t* spike_space, int neurons, size_t synapses, int64_t step) {
        if (empty) {
            spikes.assign(neurons, 0);
            steps.resize(size_t(neurons) * DEPTH);
            applied.assign(synapses, 0);
            first_step = step;
            empty = false;
        }
        bool full = step - first_step == UINT16_MAX;
        for (int at = 0; at < spike_space[neurons]; at++) {
            const size_t neuron = spike_space[at];
            steps[spikes[neuron] * size_t(neurons) + neuron] = step - first_step;
            full |= ++spikes[neuron] == DEPTH;
        }
        return full;
    }
};

}  // namespace a1

#endif
