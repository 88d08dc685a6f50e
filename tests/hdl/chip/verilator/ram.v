// Replaces hdl/chip/ram.v. Like a real block memory, it returns garbage if an address is read
// while it is written.
module ram #(
    parameter WIDTH = 16,
    parameter DEPTH = 256
) (
    input clock, write,
    input [$clog2(DEPTH)-1:0] write_address, read_address,
    input [WIDTH-1:0] write_data,
    output reg [WIDTH-1:0] read_data
);
  reg [WIDTH-1:0] words[DEPTH];

  always @(posedge clock) begin
    read_data <= words[read_address];
    if (write && write_address == read_address) read_data <= WIDTH'({$urandom, $urandom});
    if (write) words[write_address] <= write_data;
  end
endmodule
