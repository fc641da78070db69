namespace a1 {

PoissonSlot poisson_slots[1 << PoissonTable::SLOT_BITS];

// Returns the first count whose cumulative probability exceeds `uniform`, and lists the sums.
// Never inlined, so that tables and direct draws round alike.
__attribute__((noinline)) static int32_t invert(double mean, uint64_t uniform, uint64_t* sums) {
    double term = std::exp(-mean), sum = term;
    for (int32_t count = 0;; count++) {
        const bool last = sum >= 1 || (count > mean && term < 0x1p-64);
        sums[count] = last ? UINT64_MAX : uint64_t(sum * 0x1p63);
        if (uniform < sums[count]) return count;
        term *= mean / (count + 1);
        sum += term;
    }
}

static const PoissonTable* make_table(double mean) {
    constexpr int SHIFT = 63 - PoissonTable::GUIDE_BITS;
    PoissonTable* table = new PoissonTable;
    invert(mean, UINT64_MAX - 1, table->cumulative);
    for (uint64_t leading = 0, count = 0; leading < sizeof table->guide; leading++) {
        while (leading << SHIFT >= table->cumulative[count]) count++;
        const bool decided = (leading + 1) << SHIFT <= table->cumulative[count];
        table->guide[leading] = count + (decided ? 0 : PoissonTable::UNDECIDED);
    }
    return table;
}

int32_t poisson_without_slot(double mean, uint64_t key, Poisson brians_own) {
    constexpr double LARGEST_MEAN = 64;  // keeps the guide's counts below UNDECIDED
    constexpr size_t SLOTS_TRIED = 3;
    if (!(mean >= 0 && mean <= LARGEST_MEAN)) return brians_own(mean, 0);
    const uint64_t uniform = brian::_random_generators[0].bits() >> 1;
    for (size_t tried = 0; tried < SLOTS_TRIED; tried++) {
        PoissonSlot& slot = poisson_slots[(poisson_slot(key) + tried) % std::size(poisson_slots)];
        if (!slot.table) slot = {key, make_table(mean)};
        if (slot.key == key) return slot.table->count(uniform);
    }
    uint64_t sums[256];
    return invert(mean, uniform, sums);
}

}  // namespace a1
