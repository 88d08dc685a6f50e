// Receives 8N1 bytes, sampling each bit at its middle.
module uart_rx #(
    parameter CLOCKS_PER_BIT = 434
) (
    input  wire       clock,
    input  wire       reset,
    input  wire       rx,
    output reg  [7:0] data,
    output reg        valid   // high for one clock cycle per byte
);
  localparam WIDTH = $clog2(CLOCKS_PER_BIT);
  localparam integer WHOLE = CLOCKS_PER_BIT - 1;
  localparam integer HALF = CLOCKS_PER_BIT / 2 - 1;
  localparam [3:0] START = 4'd10, STOP = 4'd1, IDLE = 4'd0;

  reg [2:0] history;  // two stages against metastability, and one to detect an edge
  reg [3:0] bits_left;
  reg [WIDTH-1:0] countdown;
  wire level = history[1];

  always @(posedge clock) begin
    history <= {history[1:0], rx};
    valid   <= 1'b0;
    if (reset) begin
      bits_left <= IDLE;
    end else if (bits_left == IDLE) begin
      // Start on an edge rather than a level, so that a line held low produces no bytes.
      if (history[2] && !level) bits_left <= START;
      countdown <= HALF[WIDTH-1:0];
    end else if (countdown != 0) begin
      countdown <= countdown - 1'b1;
    end else begin
      countdown <= WHOLE[WIDTH-1:0];
      bits_left <= bits_left - 1'b1;
      case (bits_left)
        START:   if (level) bits_left <= IDLE;  // only a glitch
        STOP:    valid <= level;
        default: data <= {level, data[7:1]};
      endcase
    end
  end
endmodule
