// A block memory with one write port and one read port. `read_data` follows `read_address` by one
// clock cycle. It is undefined if the same address is written in that cycle.
module ram #(
    parameter WIDTH = 16,
    parameter DEPTH = 256
) (
    input  wire                     clock,
    input  wire                     write,
    input  wire [$clog2(DEPTH)-1:0] write_address,
    input  wire [        WIDTH-1:0] write_data,
    input  wire [$clog2(DEPTH)-1:0] read_address,
    output reg  [        WIDTH-1:0] read_data
);
  (* no_rw_check, ramstyle = "no_rw_check" *) reg [WIDTH-1:0] words[0:DEPTH-1];

  always @(posedge clock) begin
    if (write) words[write_address] <= write_data;
    read_data <= words[read_address];
  end
endmodule
