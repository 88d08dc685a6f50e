// Drives the pins of board.v. Usage: board CLOCKS_PER_BIT TRACE_FILE
// Each line of stdin is "send HEX", "freeze 0|1" or "press 0". Each is answered by one line, with
// the LEDs and the bytes that the board sent. TRACE_FILE gets `nodes` whenever `in_use` is high.
#include <cstdio>
#include <cstring>
#include <random>
#include <string>

#include "Vboard.h"
#include "verilated.h"

int main(int, char** arguments) {
  const int bit_time = std::atoi(arguments[1]);
  std::FILE* trace = std::fopen(arguments[2], "wb");
  VerilatedContext context;
  context.randSeed(1);
  Vboard top(&context);
  std::string received;
  std::mt19937_64 coins(1);
  bool frozen = false;
  int age = -1, byte = 0, silence = 0;  // `age` counts the cycles since a start bit began

  auto run = [&](int cycles) {
    while (cycles--) {
      top.awake = frozen ? 0 : coins();
      top.clock = 0;
      top.eval();
      top.clock = 1;
      top.eval();
      if (top.in_use) std::fwrite(&top.nodes, 8, 1, trace);
      silence = age < 0 && top.uart_tx ? silence + 1 : 0;
      if (silence || ++age % bit_time != bit_time / 2) continue;
      if (age / bit_time < 9) {
        byte = byte >> 1 | top.uart_tx << 7;
      } else {
        char digits[3];
        std::snprintf(digits, 3, "%02x", byte & 255);
        if (top.uart_tx) received += digits;
        age = -1;
      }
    }
  };

  top.uart_rx = top.reset_n = 1;
  run(1000);
  char verb[16], text[1024];
  while (std::scanf("%15s %1023s", verb, text) == 2) {
    if (!std::strcmp(verb, "freeze")) frozen = text[0] == '1';
    if (!std::strcmp(verb, "press")) {
      top.reset_n = 0;
      run(10);
      top.reset_n = 1;
    }
    unsigned value;
    for (char* at = text; verb[0] == 's' && std::sscanf(at, "%2x", &value) == 1; at += 2) {
      for (int bit = 0; bit < 10; bit++) {
        top.uart_rx = (0x200 | value << 1) >> bit & 1;
        run(bit_time);
      }
    }
    // The slowest command is answered after about 3,100 cycles. A reply's frames have no gaps.
    for (silence = 0; silence < (received.empty() ? 4000 : 3 * bit_time);) run(1);
    std::fflush(trace);
    std::printf("%d %s\n", top.leds, received.c_str());
    std::fflush(stdout);
    received.clear();
  }
}
