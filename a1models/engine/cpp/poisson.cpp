namespace a1 {

const PoissonTable* poisson_tables[1 << SLOT_BITS];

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

int32_t poisson_without_table(double mean, uint64_t mean_bits, uint64_t uniform) {
    constexpr int SLOTS_TRIED = 3;
    for (size_t tried = 0; tried < SLOTS_TRIED; tried++) {
        const PoissonTable*& slot = poisson_tables[(poisson_slot(mean_bits) + tried) % (1 << SLOT_BITS)];
        if (!slot) {
            PoissonTable* table = new PoissonTable{mean_bits};
            invert(mean, UINT64_MAX - 1, table->cumulative);
            for (uint64_t leading = 0, count = 0; leading < 1 << GUIDE_BITS; leading++) {
                while (leading << (63 - GUIDE_BITS) >= table->cumulative[count]) count++;
                table->guide[leading] = count;
            }
            slot = table;
        }
        if (slot->mean_bits == mean_bits) return look_up(*slot, uniform);
    }
    uint64_t sums[256];
    return invert(mean, uniform, sums);
}

}  // namespace a1
