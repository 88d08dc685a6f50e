// Sends the sync mark, `body` and the checksum. `body` must not change while `busy` is high.
module frame_tx (
    input  wire         clock,
    input  wire         reset,
    input  wire         start,
    input  wire [135:0] body,
    output wire         busy,   // also says that `data` is valid
    output wire [  7:0] data,
    input  wire         ready
);
  localparam [7:0] SYNC = 8'h5A;

  reg [4:0] bytes_left;
  reg [15:0] crc;
  wire [15:0] next_crc;
  wire [167:0] frame = {SYNC, body, crc, 8'd0};

  crc16 checksum (.previous(crc), .data(data), .crc(next_crc));

  assign busy = bytes_left != 0;
  assign data = frame[8*bytes_left+:8];

  always @(posedge clock) begin
    if (reset) begin
      bytes_left <= 5'd0;
    end else if (start) begin
      bytes_left <= 5'd20;
      crc <= 16'hFFFF;
    end else if (busy && ready) begin
      bytes_left <= bytes_left - 1'b1;
      if (bytes_left > 2) crc <= next_crc;
    end
  end
endmodule
