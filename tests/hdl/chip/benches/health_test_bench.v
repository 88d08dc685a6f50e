`timescale 1ns / 100ps
module health_test_bench;
  `include "bench.vh"
  reg reset = 0;
  reg [3:0] bits = 0;
  wire healthy;

  health_test #(.BITS(4)) dut (.*);

  // Feed random bits, except for those that are held low, held high or made to alternate.
  task feed(input integer cycles, input [3:0] low, input [3:0] high, input [3:0] alternating);
    repeat (cycles) begin
      bits = ($urandom & ~(low | alternating)) | high | (~bits & alternating);
      tick(1);
    end
  endtask

  initial begin
    `PULSE(reset)
    feed(64, 0, 0, 0);
    `CHECK(healthy, 0)
    for (integer fault = 0; fault < 12; fault++) begin
      feed(129, 0, 0, 0);
      repeat (100 + fault) begin
        `CHECK(healthy, 1)
        feed(1, 0, 0, 0);
      end
      feed(129, 1 << fault, 1 << fault >> 4, 1 << fault >> 8);
      `CHECK(healthy, 0)
    end
    `PASS
  end
endmodule
