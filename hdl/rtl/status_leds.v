// LED 0 blinks while the clock runs, LED 1 is on while the lattice runs, LED 2 flashes at each
// command, and LED 3 is on after a refused command.
module status_leds #(
    parameter CLOCK_RATE = 50_000_000
) (
    input  wire       clock,
    input  wire       reset,
    input  wire       running,
    input  wire       command,
    input  wire       refused,
    output wire [3:0] leds
);
  localparam WIDTH = $clog2(CLOCK_RATE);

  reg [WIDTH-1:0] ticks;
  wire activity;

  always @(posedge clock) ticks <= reset ? {WIDTH{1'b0}} : ticks + 1'b1;

  one_shot #(.CLOCKS(CLOCK_RATE / 20)) flash (
      .clock(clock), .reset(reset), .start(command), .pulse(activity)
  );

  assign leds = {refused, activity, running, ticks[WIDTH-1]};
endmodule
