`timescale 1ns / 100ps
module top_two_bench;
  `include "bench.vh"
  reg clear = 0, valid = 1;
  reg [7:0] value = 99;
  wire [7:0] first, second;

  top_two dut (.*);

  task offer(input [7:0] offered, input [7:0] highest, input [7:0] next);
    value = offered;
    tick(1);
    `CHECK({first, second}, {highest, next})
  endtask

  initial begin
    `PULSE(clear)
    offer(5, 5, 0);
    offer(3, 5, 3);
    offer(2, 5, 3);
    offer(200, 200, 5);
    offer(200, 200, 200);
    valid = 0;
    offer(255, 200, 200);
    `PULSE(clear)
    `CHECK({first, second}, 0)
    `PASS
  end
endmodule
