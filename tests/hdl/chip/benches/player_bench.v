`timescale 1ns / 100ps
module player_bench;
  `include "bench.vh"
  reg restart = 0, choose = 0, learn = 0, won;
  reg [9:0] last_arm = 6;  // the second row has only three arms
  reg [11:0] step = 100;
  reg [15:0] signals;
  wire [9:0] arm;
  wire idle, halved;

  player #(.LANES(4)) dut (.*);

  task settle;
    #0.1 while (!idle) tick(1);
  endtask

  // `levels` has the signals of arms 7 down to 0. Every digit of the tie-break is `digit`.
  task play(input [31:0] levels, input [3:0] digit, input [9:0] wanted, input reward);
    `PULSE(choose)
    signals = levels[15:0];
    tick(1);
    signals = levels[31:16];
    tick(1);
    signals = digit;
    settle();
    `CHECK(arm, wanted)
    won = reward;
    `PULSE(learn)
    settle();
  endtask

  initial begin
    `PULSE(restart)
    settle();
    play(32'hF010_0000, 0, 5, 1);  // there is no arm 7
    play(32'h0000_0005, 0, 5, 0);  // one win is worth 512, which is more than five levels
    play(32'h0000_0001, 0, 0, 0);  // omega is now 255, so arm 5 has only 2 left
    `PULSE(restart)
    settle();
    play(32'h0000_0001, 0, 0, 0);
    play(32'h0009_0090, 0, 4, 0);  // tied arms are ranked by lane
    play(32'h0009_0090, 15, 1, 0);
    `CHECK(halved, 0)
    `PASS
  end
endmodule
