`timescale 1ns / 100ps
module ram_bench;
  `include "bench.vh"
  reg write;
  reg [3:0] write_address, read_address;
  reg [7:0] write_data;
  wire [7:0] read_data;

  ram #(.WIDTH(8), .DEPTH(12)) dut (.*);

  initial begin
    write = 1;
    for (write_address = 0; write_address < 12; write_address++) begin
      write_data = 7 * write_address;
      tick(1);
    end
    {write, write_address} = 0;
    for (read_address = 0; read_address < 12; read_address++) begin
      if (read_address > 0) `CHECK(read_data, 7 * (read_address - 1))
      tick(1);
      `CHECK(read_data, 7 * read_address)
    end
    `PASS
  end
endmodule
