// The slot machines that the chip plays against. An arm wins if the top 15 bits of a xorshift32
// generator are below its threshold. The generator decides rewards only, and never feeds a signal.
module rewards (
    input  wire        clock,
    input  wire        write,
    input  wire [ 9:0] write_arm,
    input  wire [15:0] write_threshold,  // the win probability times 32,768
    input  wire        load,
    input  wire [31:0] seed,             // not 0
    input  wire [ 9:0] arm,
    output wire        won,              // for `arm`, one clock cycle later
    input  wire        advance
);
  reg [31:0] state;
  wire [15:0] threshold;
  wire [31:0] once = state ^ state << 13;
  wire [31:0] twice = once ^ once >> 17;

  assign won = {1'b0, state[31:17]} < threshold;

  always @(posedge clock) begin
    if (load) state <= seed;
    else if (advance) state <= twice ^ twice << 5;
  end

  ram #(.WIDTH(16), .DEPTH(1024)) thresholds (
      .clock(clock), .write(write), .write_address(write_arm), .write_data(write_threshold),
      .read_address(arm), .read_data(threshold)
  );
endmodule
