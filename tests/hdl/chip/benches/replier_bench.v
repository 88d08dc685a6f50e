`timescale 1ns / 100ps
module replier_bench;
  `include "bench.vh"
  reg reset = 0, start = 0, hold = 1, sending = 0;
  reg [15:0] echo = 16'hFF18, word;
  reg [5:0] frames = 0;
  reg [11:0] first_address = 100;
  reg [7:0] flags = 1;
  reg [111:0] state = 5;
  wire [11:0] address;
  wire [135:0] body;
  wire send, busy;

  replier dut (.*);

  always @(posedge clock) word <= 1000 + address;

  task expect_frame(input [135:0] wanted);
    while (!send) tick(1);
    tick(1);
    sending = 1;
    state++;
    repeat (20) begin
      `CHECK({busy, send, body}, {2'b10, wanted})
      tick(1);
    end
    sending = 0;
    tick(1);
  endtask

  function [111:0] words_from(input [15:0] first);
    for (integer i = 0; i < 7; i++) words_from[16*(6-i)+:16] = first + i;
  endfunction

  initial begin
    `PULSE(reset)
    `PULSE(start)
    tick(10);
    `CHECK({busy, send}, 2'b10)
    {hold, state} = 6;
    expect_frame({echo, flags, 112'd6});
    `CHECK(busy, 0)

    frames = 2;
    `PULSE(start)
    expect_frame({16'hFF18, flags, words_from(1100)});
    expect_frame({16'h0018, flags, words_from(1107)});
    `CHECK(busy, 0)
    `PASS
  end
endmodule
