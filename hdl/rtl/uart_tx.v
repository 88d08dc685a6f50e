// Sends 8N1 bytes. A byte is accepted in a cycle in which both `valid` and `ready` are high.
module uart_tx #(
    parameter CLOCKS_PER_BIT = 434
) (
    input  wire       clock,
    input  wire       reset,
    input  wire [7:0] data,
    input  wire       valid,
    output wire       ready,
    output wire       tx
);
  localparam WIDTH = $clog2(CLOCKS_PER_BIT);
  localparam integer WHOLE = CLOCKS_PER_BIT - 1;

  reg [8:0] inverted;  // registers power up low, and the line must idle high
  reg [3:0] bits_left;
  reg [WIDTH-1:0] countdown;

  assign ready = bits_left == 0;
  assign tx = !inverted[0];

  always @(posedge clock) begin
    if (reset) begin
      inverted  <= 9'd0;
      bits_left <= 4'd0;
    end else if (ready) begin
      countdown <= WHOLE[WIDTH-1:0];
      if (valid) begin
        inverted  <= {~data, 1'b1};
        bits_left <= 4'd10;
      end
    end else if (countdown != 0) begin
      countdown <= countdown - 1'b1;
    end else begin
      countdown <= WHOLE[WIDTH-1:0];
      inverted  <= inverted >> 1;
      bits_left <= bits_left - 1'b1;
    end
  end
endmodule
