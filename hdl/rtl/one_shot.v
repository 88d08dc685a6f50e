// Holds `pulse` high for CLOCKS cycles after `start`. The output is registered, so it cannot
// glitch.
module one_shot #(
    parameter integer CLOCKS = 50
) (
    input  wire clock,
    input  wire reset,
    input  wire start,
    output reg  pulse
);
  localparam WIDTH = $clog2(CLOCKS + 1);

  reg [WIDTH-1:0] countdown;

  always @(posedge clock) begin
    pulse <= !reset && countdown != 0;
    if (reset) countdown <= {WIDTH{1'b0}};
    else if (start) countdown <= CLOCKS[WIDTH-1:0];
    else if (countdown != 0) countdown <= countdown - 1'b1;
  end
endmodule
