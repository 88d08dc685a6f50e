`timescale 1ns / 100ps
module multiplier_bench;
  `include "bench.vh"
  reg [5:0] wide;
  reg [3:0] narrow;
  wire [9:0] product;

  multiplier #(.WIDE(6), .NARROW(4)) dut (.*);

  initial begin
    for (integer inputs = 0; inputs < 1024; inputs++) begin
      {wide, narrow} = inputs;
      `CHECK(product, wide * narrow)
    end
    `PASS
  end
endmodule
