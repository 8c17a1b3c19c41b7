// Poole's two prey and a predator in Leslie's stochastic form, specialised by hand, scalar, on one core: poole.yaml.
// Usage: poole REPLICATES. Prints seconds and generations.
#include <chrono>
#include <cstdio>
#include <cstdlib>

#include "random.h"

struct Normals {  // from 256 layers of equal area (Marsaglia and Tsang 2000), which is faster than Box and Muller
    static constexpr double tail = 3.6541528853610088, area = 4.92867323399e-3;
    static double height(double x) { return std::exp(-x * x / 2); }
    double edge[257] = {area / height(tail), tail};
    Normals() {
        for (int i = 2; i < 256; i++) edge[i] = std::sqrt(-2 * std::log(area / edge[i - 1] + height(edge[i - 1])));
    }
    double draw(Random& random) const {
        for (;;) {
            uint64_t word = random.bits(), layer = word & 255;
            double x = (int64_t(word) >> 11) * 0x1p-52 * edge[layer];
            if (__builtin_expect(std::fabs(x) < edge[layer + 1], 1)) return x;
            while (layer == 0) {
                double beyond = -std::log(random.uniform()) / tail;
                if (-2 * std::log(random.uniform()) > beyond * beyond) return std::copysign(tail + beyond, x);
            }
            double low = height(edge[layer]), high = height(edge[layer + 1]);
            if (low + (high - low) * random.uniform() < height(x)) return x;
        }
    }
} const normal;

inline double next(double size, double growth, double birth, Random& random) {
    if (size == 0) return 0;
    double mean = growth * size, gain = growth - 1;
    double variance = (gain == 0 ? 2 * birth : (2 * birth / std::log(growth) - 1) * gain) * mean;
    double drawn = mean + std::sqrt(variance) * normal.draw(random);
    return drawn > 0 ? drawn : 0;
}

int main(int, char** arguments) {
    auto start = std::chrono::steady_clock::now();
    long generations = 0;
    for (long replicate = 0, count = std::atol(arguments[1]); replicate < count; replicate++) {
        Random random(replicate);
        double N1 = 100, N2 = 100, N3 = 100;
        for (int t = 0; t < 1000 && N1 > 0 && N2 > 0; t++, generations++) {
            double growth1 = 1.2574 / (1 + .0005 * N1 + .002 * N3), growth2 = 1.3378 / (1 + .0007 * N2 + .002 * N3);
            double growth3 = 1.1892 / (1 + .285 * N3 / (N1 + N2));
            N1 = next(N1, growth1, .2577, random), N2 = next(N2, growth2, .2783, random), N3 = next(N3, growth3, .2521, random);
        }
    }
    std::printf("%f %ld\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), generations);
}
