// Advances a CRC with polynomial 0x1021 over `data`, most significant bit first.
module crc16 #(
    parameter BITS = 8
) (
    input  wire [    15:0] previous,
    input  wire [BITS-1:0] data,
    output reg  [    15:0] crc
);
  integer i;

  always @* begin
    crc = previous;
    for (i = BITS - 1; i >= 0; i = i - 1) begin
      crc = {crc[14:0], 1'b0} ^ ({16{crc[15] ^ data[i]}} & 16'h1021);
    end
  end
endmodule
