namespace brian {

RandomGenerator _random_generators[1];

void RandomGenerator::refill() {
    typedef uint64_t Streams __attribute__((vector_size(sizeof words[0])));
    Streams s[4];
    std::memcpy(s, words, sizeof words);
    for (int at = 0; at < BUFFERED; at += STREAMS) {
        const Streams sum = s[0] + s[3], shifted = s[1] << 17;
        const Streams result = (sum << 23 | sum >> 41) + s[0];
        std::memcpy(buffer + at, &result, sizeof result);
        s[2] ^= s[0];
        s[3] ^= s[1];
        s[1] ^= s[2];
        s[0] ^= s[3];
        s[2] ^= shifted;
        s[3] = s[3] << 45 | s[3] >> 19;
    }
    std::memcpy(words, s, sizeof words);
    unused = BUFFERED;
}

}  // namespace brian
