`timescale 1ns / 100ps
module command_decoder_bench;
  `include "bench.vh"
  reg reset = 0, command = 0, busy = 0, waiting = 0, stopped = 0;
  reg [15:0] header = 0, first, second;
  wire [15:0] echo;
  wire refused, basic, enable, restart, set_arm, set_seed, play, choose, update, sample, read;
  wire [8:0] pulses = {enable, restart, set_arm, set_seed, play, choose, update, sample, read};

  command_decoder dut (.*);

  task give(input [7:0] opcode, input [15:0] a, b, input allowed);
    {header, first, second} = {header[15:8] + 1'b1, opcode, a, b};
    `PULSE(command)
    `CHECK({echo, refused, basic}, {header, !allowed, opcode < 16 || opcode > 24})
    if (!allowed || opcode == 1 || opcode == 16) `CHECK(pulses, 0)
    else `CHECK(pulses, opcode == 4 ? 256 : 1 << 24 - opcode)
    tick(1);
    `CHECK(pulses, 0)
  endtask

  // The lowest and highest arguments are allowed, and their neighbours are not.
  task limits(input [7:0] opcode, input [15:0] low_a, high_a, low_b, high_b);
    give(opcode, low_a, low_b, 1);
    give(opcode, high_a, high_b, 1);
    give(opcode, low_a - 1, low_b, 0);
    give(opcode, high_a + 1, low_b, 0);
    if (high_b > 0) give(opcode, low_a, low_b - 1, 0);
    if (high_b > 0) give(opcode, low_a, high_b + 1, 0);
  endtask

  initial begin
    `PULSE(reset)
    for (integer opcode = 0; opcode < 256; opcode++) begin
      give(opcode, 2, 1, opcode == 1 || (opcode >= 16 && opcode <= 24 && opcode != 22));
    end
    give(22, 1, 0, 0);
    waiting = 1;
    limits(4, 0, 1, 0, 0);
    limits(17, 2, 1024, 1, 4095);
    limits(18, 1, 1024, 0, 32_768);
    give(19, 0, 0, 0);
    limits(20, 1, 65_535, 0, 0);
    limits(22, 0, 1, 0, 0);
    limits(23, 0, 4, 0, 0);
    limits(24, 0, 3071, 1, 63);

    give(22, 1, 0, 1);  // the same frame again is answered, but not carried out
    waiting = 0;
    `PULSE(command)
    `CHECK({refused, pulses}, 0)

    {waiting, stopped} = 2'b11;
    for (integer opcode = 18; opcode <= 24; opcode++) give(opcode, 1, 1, opcode < 20 || opcode > 22);
    {busy, stopped} = 2'b10;
    for (integer opcode = 18; opcode <= 24; opcode++) give(opcode, 1, 1, 0);
    give(17, 2, 1, 1);
    `PASS
  end
endmodule
