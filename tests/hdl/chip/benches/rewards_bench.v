`timescale 1ns / 100ps
module rewards_bench;
  `include "bench.vh"
  reg write = 0, load = 0, advance = 0;
  reg [9:0] write_arm, arm;
  reg [15:0] write_threshold;
  reg [31:0] seed = 32'd2463534242;
  wire won;

  rewards dut (.*);

  task offer(input [15:0] threshold, input wanted);
    {write_arm, write_threshold} = {10'($urandom), threshold};
    `PULSE(write)
    arm = write_arm;
    tick(1);
    `CHECK(won, wanted)
  endtask

  task expect_state(input [31:0] state);
    offer(0, 0);
    offer(state >> 17, 0);
    offer((state >> 17) + 1, 1);
    offer(32_768, 1);
    `PULSE(advance)
  endtask

  initial begin
    `PULSE(load)
    expect_state(seed);
    expect_state(32'd723471715);
    expect_state(32'd2497366906);
    expect_state(32'd2064144800);
    `PASS
  end
endmodule
