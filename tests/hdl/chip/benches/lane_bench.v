`timescale 1ns / 100ps
module lane_bench;
  `include "bench.vh"
  reg write = 0, new_scan = 0, scan = 0;
  reg [1:0] row, tied_position;
  reg [39:0] record;
  reg [3:0] signal;
  reg [11:0] step = 100;
  reg [8:0] omega = 312;
  wire [31:0] counts;
  wire [15:0] top_estimates;
  wire [26:0] best_score;
  wire [10:0] tied_count;
  wire [1:0] tied_row;

  lane #(.ROW_BITS(2)) dut (.*);

  task store(input [1:0] at, input [7:0] estimate, input [15:0] wins, input [15:0] plays);
    {row, record} = {at, estimate, wins, plays};
    `PULSE(write)
  endtask

  initial begin
    store(0, 0, 0, 0);
    store(1, 128, 1, 2);
    store(2, 255, 1, 1);
    store(3, 250, 99, 100);  // would win, but is not scanned
    tick(3);
    `PULSE(new_scan)
    for (row = 0; row < 3; row++) begin
      signal = row == 2 ? 3 : 5;
      `PULSE(scan)
    end
    tick(3);
    `CHECK(best_score, 500)  // 0 + 500 in row 0, and 512 - 312 + 300 in row 2
    `CHECK(tied_count, 2)
    `CHECK(top_estimates, {8'd255, 8'd128})
    `CHECK(counts, {16'd99, 16'd100})
    for (tied_position = 0; tied_position < 2; tied_position++) begin
      tick(1);
      `CHECK(tied_row, 2 * tied_position)
    end
    `PASS
  end
endmodule
