// Finds commands in a byte stream by testing the last nine bytes after every byte. Garbage or half
// a frame cannot leave it in a wrong state, so it needs no timeout.
module frame_rx (
    input  wire        clock,
    input  wire        reset,
    input  wire [ 7:0] data,
    input  wire        data_valid,
    output wire [47:0] body,
    output reg         valid        // high for one clock cycle per command
);
  localparam [7:0] SYNC = 8'hA5;

  reg [71:0] window;
  reg fresh;
  wire [15:0] crc;

  crc16 #(.BITS(56)) checksum (.previous(16'hFFFF), .data(window[71:16]), .crc(crc));

  assign body = window[63:16];

  always @(posedge clock) begin
    if (reset) window <= 72'd0;
    else if (data_valid) window <= {window[63:0], data};
    fresh <= data_valid;
    valid <= fresh && window[71:64] == SYNC && window[15:0] == crc;
  end
endmodule
