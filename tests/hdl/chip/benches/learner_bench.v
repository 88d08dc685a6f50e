`timescale 1ns / 100ps
module learner_bench;
  `include "bench.vh"
  reg reset = 0, start = 0, won;
  reg [31:0] counts;
  wire done, halved;
  wire [39:0] record;

  learner dut (.*);

  task learn(input [15:0] wins, plays, input reward, input [15:0] new_wins, new_plays);
    {counts, won} = {wins, plays, reward};
    `PULSE(start)
    {counts, won} = 'x;
    tick(8);
    `CHECK(done, 0)
    tick(1);
    `CHECK({done, record[31:0]}, {1'b1, new_wins, new_plays})
    `CHECK(record[39:32], new_wins == new_plays ? 255 : 256 * new_wins / new_plays)
    tick(1);
  endtask

  initial begin
    `PULSE(reset)
    for (integer trial = 0; trial < 400; trial++) begin
      reg [15:0] wins, plays;
      plays = $urandom % (trial < 200 ? 10 : 65_535);
      wins  = $urandom % (plays + 1);
      learn(wins, plays, trial % 2, wins + trial % 2, plays + 1);
    end
    learn(65_534, 65_534, 1, 65_535, 65_535);
    `CHECK(halved, 0)
    learn(65_535, 65_535, 1, 32_768, 32_768);
    learn(1001, 65_535, 0, 500, 32_768);
    learn(0, 0, 0, 0, 1);
    `CHECK(halved, 1)
    `PULSE(reset)
    `CHECK({halved, record}, 0)
    `PASS
  end
endmodule
