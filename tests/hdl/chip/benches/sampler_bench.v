`timescale 1ns / 100ps
module sampler_bench;
  `include "bench.vh"
  reg [11:0] taps, one_ago, two_ago;
  wire [11:0] samples;
  wire [3:0] bits;

  sampler #(.BITS(4), .NODES_PER_BIT(3)) dut (.*);

  initial begin
    for (integer cycle = 0; cycle < 100; cycle++) begin
      {two_ago, one_ago, taps} = {one_ago, taps, 12'($urandom)};
      tick(1);
      if (cycle > 1) begin
        `CHECK(samples, one_ago)
        `CHECK(bits, two_ago[3:0] ^ two_ago[7:4] ^ two_ago[11:8])
      end
    end
    `PASS
  end
endmodule
