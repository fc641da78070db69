#include <numeric>

SynapticPathway::SynapticPathway(std::vector<int32_t>& sources, int first_source, int source_end)
    : sources(sources), first_source(first_source), source_end(source_end), bins(1) {}

void SynapticPathway::prepare(int, int, const double* delays, size_t n_delays, const int32_t*,
                              size_t, double dt) {
    auto delay_of = [=](int32_t synapse) { return int(delays[n_delays > 1 ? synapse : 0] / dt + 0.5); };
    const int n_sources = source_end - first_source;
    std::vector<int32_t> starts(n_sources + 1);
    for (int32_t source : sources) starts[source - first_source + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    synapses.resize(sources.size());
    std::vector<int32_t> next = starts;
    for (size_t synapse = 0; synapse < sources.size(); synapse++)
        synapses[next[sources[synapse] - first_source]++] = synapse;

    auto sooner = [&](int32_t a, int32_t b) { return delay_of(a) < delay_of(b); };
    for (int source = 0; source < n_sources; source++) {
        const auto first = synapses.begin() + starts[source], end = synapses.begin() + starts[source + 1];
        if (!std::is_sorted(first, end, sooner)) std::stable_sort(first, end, sooner);
        first_group.push_back(groups.size());
        for (int32_t at = starts[source]; at < starts[source + 1]; at++) {
            const int delay = delay_of(synapses[at]);
            if (delay < 0) a1::fail("a synapse has a negative delay");
            if (at == starts[source] || delay != groups.back().delay) groups.push_back({delay, at, at});
            groups.back().end++;
            if (size_t(delay) >= bins.size()) bins.resize(delay + 1);
        }
    }
    first_group.push_back(groups.size());
}

void SynapticPathway::push(const int32_t* spikes, int count) {
    const int32_t* first = std::lower_bound(spikes, spikes + count, first_source);
    const int32_t* end = std::lower_bound(first, spikes + count, source_end);
    for (const int32_t* spike = first; spike < end; spike++) {
        if (spike + 4 < end) __builtin_prefetch(groups.data() + first_group[spike[4] - first_source]);
        if (spike + 2 < end) prefetch_synapses_of(spike[2] - first_source);
        const int source = *spike - first_source;
        for (int at = first_group[source]; at < first_group[source + 1]; at++) {
            const Group group = groups[at];
            const size_t due = now + group.delay;
            auto& bin = bins[due < bins.size() ? due : due - bins.size()];
            bin.insert(bin.end(), synapses.begin() + group.first, synapses.begin() + group.end);
        }
    }
}

void SynapticPathway::prefetch_synapses_of(int source) const {
    if (first_group[source] == first_group[source + 1]) return;
    const int32_t first = groups[first_group[source]].first;
    const int32_t end = std::min(groups[first_group[source + 1] - 1].end, first + 256);
    for (int32_t at = first; at < end; at += 16) __builtin_prefetch(&synapses[at]);
}

void SynapticPathway::advance() {
    bins[now].clear();
    now = now + 1 < bins.size() ? now + 1 : 0;
    if (restored_bins) restored_bins--;
}

std::vector<int32_t> SynapticPathway::contents() const {
    std::vector<int32_t> flat;
    for (size_t ahead = 0; ahead < bins.size(); ahead++) {
        const auto& bin = bins[(now + ahead) % bins.size()];
        flat.push_back(bin.size());
        flat.insert(flat.end(), bin.begin(), bin.end());
    }
    return flat;
}

void SynapticPathway::restore(const std::vector<int32_t>& flat) {
    const size_t needed = bins.size();
    bins.clear();
    for (auto at = flat.begin(); at < flat.end(); at += 1 + *at) bins.emplace_back(at + 1, at + 1 + *at);
    restored_bins = bins.size();
    bins.resize(std::max(needed, bins.size()));
    now = 0;
}
