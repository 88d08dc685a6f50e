// Keeps the two highest values since `clear`. A value that occurs twice fills both places.
module top_two (
    input  wire       clock,
    input  wire       clear,
    input  wire       valid,
    input  wire [7:0] value,
    output reg  [7:0] first,
    output reg  [7:0] second
);
  always @(posedge clock) begin
    if (clear) {first, second} <= 16'd0;
    else if (valid && value > first) {first, second} <= {value, first};
    else if (valid && value > second) second <= value;
  end
endmodule
