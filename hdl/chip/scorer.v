// Computes an arm's score, 512 * wins - omega * plays + step * signal, in three pipeline stages.
// `signal` arrives with the memory address, and so one clock cycle before `wins` and `plays`.
module scorer (
    input  wire              clock,
    input  wire       [11:0] step,
    input  wire       [ 8:0] omega,
    input  wire       [ 3:0] signal,
    input  wire       [15:0] wins,
    input  wire       [15:0] plays,
    output reg signed [26:0] score
);
  wire [15:0] signal_product;
  wire [19:0] high_product;
  wire [20:0] low_product;
  reg [15:0] scaled_signal;
  reg [25:0] gain;
  reg [19:0] high_loss;
  reg [20:0] low_loss;

  multiplier #(.WIDE(12), .NARROW(4)) by_signal (
      .wide(step), .narrow(signal), .product(signal_product)
  );
  // Nine additions in a row would be too slow, so omega is split in two.
  multiplier #(.WIDE(16), .NARROW(4)) by_high_bits (
      .wide(plays), .narrow(omega[8:5]), .product(high_product)
  );
  multiplier #(.WIDE(16), .NARROW(5)) by_low_bits (
      .wide(plays), .narrow(omega[4:0]), .product(low_product)
  );

  always @(posedge clock) begin
    scaled_signal <= signal_product;
    gain <= {1'b0, wins, 9'd0} + {10'd0, scaled_signal};
    {high_loss, low_loss} <= {high_product, low_product};
    score <= {1'b0, gain} - {2'd0, high_loss, 5'd0} - {6'd0, low_loss};
  end
endmodule
