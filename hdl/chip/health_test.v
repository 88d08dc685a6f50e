// Tests the sampled bits in windows of 64 clock cycles. In each window, every bit must change at
// least once and repeat at least once. `healthy` is the result of the last complete window.
module health_test #(
    parameter BITS = 16
) (
    input  wire            clock,
    input  wire            reset,
    input  wire [BITS-1:0] bits,
    output reg             healthy
);
  reg [5:0] age;
  reg [BITS-1:0] previous, changed, repeated;
  wire [BITS-1:0] change = bits ^ previous;
  wire window_starts = age == 6'd0;

  always @(posedge clock) begin
    previous <= bits;
    if (reset) begin
      age <= 6'd0;
      {changed, repeated, healthy} <= {2 * BITS + 1{1'b0}};
    end else begin
      age      <= age + 1'b1;
      changed  <= window_starts ? change : changed | change;
      repeated <= window_starts ? ~change : repeated | ~change;
      if (window_starts) healthy <= &{changed, repeated};
    end
  end
endmodule
