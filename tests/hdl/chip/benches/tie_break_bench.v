`timescale 1ns / 100ps
module tie_break_bench;
  `include "bench.vh"
  reg reset = 0, start = 0;
  wire busy, comparing, searching;
  wire [1:0] lane, winner;
  wire [10:0] rank;
  reg [3:0] digit;
  reg [23:0] fraction;
  integer scores[0:3], counts[0:3], highest, total, passed;
  wire signed [26:0] score = scores[lane];
  wire [10:0] count = counts[lane];

  tie_break #(.LANES(4), .LANE_BITS(2)) dut (.*);

  initial begin
    `PULSE(reset)
    for (integer trial = 0; trial < 300; trial++) begin
      highest = -9;
      for (integer i = 0; i < 4; i++) begin
        scores[i] = trial < 2 ? -5 : $random % 2;
        counts[i] = trial < 2 ? 256 : 1 + $urandom % 5;
        if (scores[i] > highest) highest = scores[i];
      end
      fraction = trial < 2 ? -trial : $urandom;
      `PULSE(start)
      for (integer cycle = 0; cycle < 14; cycle++) begin
        `CHECK({busy, comparing, searching}, {1'b1, cycle < 4, cycle >= 10})
        digit = fraction[4*(cycle-4)+:4];
        tick(1);
      end
      total  = 0;
      passed = 0;
      for (integer i = 0; i < 4; i++) begin
        if (scores[i] == highest) total += counts[i];
        if (scores[i] == highest && i < winner) passed += counts[i];
      end
      `CHECK({busy, scores[winner] == highest, rank < counts[winner]}, 3'b011)
      `CHECK(passed + rank, 64'(fraction) * total >> 24)
    end
    `PASS
  end
endmodule
