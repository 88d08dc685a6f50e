`timescale 1ns / 100ps
module conditional_adder_bench;
  `include "bench.vh"
  reg enable;
  reg [3:0] value, addend;
  wire [4:0] result;

  conditional_adder #(.WIDTH(4)) dut (.*);

  initial begin
    for (integer inputs = 0; inputs < 512; inputs++) begin
      {enable, value, addend} = inputs;
      `CHECK(result, value + enable * addend)
    end
    `PASS
  end
endmodule
