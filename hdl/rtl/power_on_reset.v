// Holds `reset` high for the first clock cycles after configuration, and while the button is
// pressed.
module power_on_reset (
    input  wire clock,
    input  wire button_n,
    output wire reset
);
  reg [7:0] released;

  initial released = 8'd0;
  always @(posedge clock) released <= {released[6:0], button_n};

  assign reset = !(&released[7:2]);
endmodule
