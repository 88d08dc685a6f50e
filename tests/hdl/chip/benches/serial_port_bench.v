`timescale 1ns / 100ps
module serial_port_bench;
  `include "bench.vh"
  reg reset = 0, uart_rx = 1, send = 0;
  reg [135:0] reply = 136'h07_01_00_0001_0001_0480_0123456789abcdef;
  wire uart_tx, heard, sending;
  wire [47:0] command;
  reg [159:0] frame;
  integer commands = 0;

  serial_port #(.CLOCKS_PER_BIT(8)) dut (.*);

  always @(posedge clock) if (heard === 1) commands++;

  task transmit(input [71:0] bytes);
    for (integer i = 8; i >= 0; i--) begin
      reg [9:0] levels;
      levels = {1'b1, bytes[8*i+:8], 1'b0};
      repeat (10) begin
        {levels[8:0], uart_rx} = levels;
        tick(8);
      end
    end
    tick(8);
  endtask

  initial begin
    repeat (4) `PULSE(reset)
    transmit(72'ha5_07_02_0001_0481_abd8);  // one bit is wrong
    `CHECK(commands, 0)
    transmit(72'ha5_07_02_0001_0480_abd8);
    `CHECK({commands, command}, {32'd1, 48'h07_02_0001_0480})

    `PULSE(send)
    for (integer i = 19; i >= 0; i--) begin
      while (uart_tx) tick(1);
      tick(12);
      for (integer j = 0; j < 8; j++) begin
        frame[8*i+j] = uart_tx;
        tick(8);
      end
    end
    `CHECK({sending, frame}, {1'b0, 8'h5A, reply, 16'hb195})
    `PASS
  end
endmodule
