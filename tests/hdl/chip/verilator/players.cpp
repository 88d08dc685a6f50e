// Plays one run on players.v. It reads numbers from stdin: log2(lanes), arms, step, plays, the
// reward seed, the pool's length, the thresholds and the pool. It prints the choices, the clock
// cycles per play, and whether counts were halved.
#include <algorithm>
#include <cstdio>
#include <random>
#include <vector>

#include "Vplayers.h"
#include "verilated.h"

static unsigned next_number() {
  unsigned number;
  if (std::scanf("%u", &number) != 1) std::exit(2);
  return number;
}

int main() {
  VerilatedContext context;
  context.randSeed(1);
  context.randReset(2);  // Registers and memories start with random contents.
  Vplayers top(&context);
  const unsigned size = next_number(), lanes = 1 << size, arms = next_number();
  const unsigned step = next_number(), plays = next_number(), seed = next_number();
  std::vector<unsigned> pool(next_number());

  auto tick = [&] {
    top.clocks = 0;
    top.eval();
    top.clocks = 1 << size;
    top.eval();
  };
  auto pulse = [&](CData& signal) {
    signal = 1;
    tick();
    signal = 0;
    top.eval();
  };

  top.restart = top.set_arm = top.set_seed = top.play = 0;
  top.last_arm = arms - 1;
  top.step = step;
  top.seed = seed;
  pulse(top.restart);
  while (!(top.idle >> size & 1)) tick();
  pulse(top.set_seed);
  for (unsigned arm = 0; arm < arms; arm++) {
    top.written_arm = arm;
    top.threshold = next_number();
    pulse(top.set_arm);
  }
  std::generate(pool.begin(), pool.end(), next_number);

  // A play takes one row of signals per cycle. The digits of its tie-break come from lane 0, after
  // the pipeline has drained and the lanes have been compared. Every other signal is noise.
  const unsigned rows = (arms + lanes - 1) / lanes, first_digit = rows + 3 + lanes;
  std::mt19937_64 noise(1);
  size_t position = 0;
  unsigned cycle = 0;
  auto feed = [&](unsigned lane) {
    top.signals = top.signals & ~(15ull << 4 * lane) | uint64_t{pool[position]} << 4 * lane;
    if (++position == pool.size()) position = 0;
  };
  for (unsigned left = plays; left; left -= top.plays) {
    top.plays = std::min(left, 65535u);
    pulse(top.play);
    for (; top.playing >> size & 1; cycle++) {
      if (top.choose >> size & 1) cycle = 0;
      if (top.learn >> size & 1) std::printf("%u\n", top.arm[size]);
      top.signals = noise();
      for (unsigned lane = 0; lane < lanes && cycle * lanes + lane < arms; lane++) feed(lane);
      if (cycle >= first_digit && cycle < first_digit + 6) feed(0);
      tick();
    }
  }
  std::printf("%u\n%u\n", top.cycles[size], top.halved >> size & 1);
}
