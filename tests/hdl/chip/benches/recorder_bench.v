`timescale 1ns / 100ps
module recorder_bench;
  `include "bench.vh"
  reg clear = 0, add_choice = 0, add_word = 0;
  reg [9:0] arm = 1023;
  reg [15:0] word;
  reg [11:0] read_address;
  wire [11:0] length;
  wire [15:0] read_data;
  wire full;

  recorder dut (.*);

  task expect_entry(input [11:0] address, input [15:0] entry);
    read_address = address;
    tick(2);
    `CHECK(read_data, entry)
  endtask

  initial begin
    `PULSE(clear)
    repeat (66) `PULSE(add_choice)
    arm = 4;
    `PULSE(add_choice)
    `CHECK({full, length}, 3)
    expect_entry(0, {6'd63, 10'd1023});
    expect_entry(1, {6'd1, 10'd1023});
    expect_entry(2, 4);

    `PULSE(clear)
    `PULSE(add_choice)  // does not extend an entry of the old log
    `CHECK(length, 1)
    expect_entry(0, 4);

    `PULSE(clear)
    for (word = 0; !full; word += 21) `PULSE(add_word)
    `CHECK(length, 3072)
    expect_entry(1, 21);
    expect_entry(3071, 21 * 3071);
    `PASS
  end
endmodule
