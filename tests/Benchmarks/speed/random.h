#pragma once
#include <cmath>
#include <cstdint>

struct Random {  // xoshiro256++, seeded by splitmix64
    uint64_t s[4];
    explicit Random(uint64_t z) {
        for (auto& word : s) {
            uint64_t x = z += 0x9E3779B97F4A7C15;
            x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
            x = (x ^ x >> 27) * 0x94D049BB133111EB;
            word = x ^ x >> 31;
        }
    }
    uint64_t bits() {
        uint64_t sum = s[0] + s[3], out = (sum << 23 | sum >> 41) + s[0], shifted = s[1] << 17;
        s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= shifted, s[3] = s[3] << 45 | s[3] >> 19;
        return out;
    }
    double uniform() { return int64_t((bits() >> 11) + 1) * 0x1p-53; }  // in (0, 1]
};
