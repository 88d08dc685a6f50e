`timescale 1ns / 100ps
module best_rows_bench;
  `include "bench.vh"
  reg clear = 0, valid = 0;
  reg signed [26:0] score;
  wire signed [26:0] best;
  wire [10:0] count;
  reg [2:0] position;
  wire [2:0] row;
  integer scores[0:7], rows, highest, tied;

  best_rows #(.ROW_BITS(3)) dut (.*);

  initial begin
    for (integer trial = 0; trial < 200; trial++) begin
      `PULSE(clear)
      rows = 1 + trial % 8;
      highest = -30_000_000;
      for (integer i = 0; i < rows; i++) begin
        scores[i] = trial < 8 ? -30_000_000 : 15_000_000 * ($random % 2);
        if (scores[i] > highest) highest = scores[i];
        score = scores[i];
        `PULSE(valid)
        score = 33_000_000;  // not valid, so ignored
        tick(trial % 3);
      end
      tied = 0;
      for (integer i = 0; i < rows; i++) begin
        if (scores[i] == highest) begin
          position = tied;
          tied++;
          tick(1);
          `CHECK(row, i)
        end
      end
      `CHECK(best, highest)
      `CHECK(count, tied)
    end
    `PASS
  end
endmodule
