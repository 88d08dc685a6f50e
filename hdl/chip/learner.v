// Adds one play to an arm's counts, and divides them for its new estimate: 256 * wins / plays,
// rounded down, and at most 255. If `plays` is at its limit, both counts are halved first.
module learner (
    input  wire        clock,
    input  wire        reset,
    input  wire        start,
    input  wire [31:0] counts,  // the wins and plays so far
    input  wire        won,
    output wire        done,    // high for one clock cycle, ten cycles after `start`
    output wire [39:0] record,  // the new estimate, wins and plays
    output reg         halved   // stays high until `reset`
);
  localparam [3:0] ADD = 4'd10, DONE = 4'd1, IDLE = 4'd0;

  reg [3:0] steps_left;
  reg [15:0] wins, plays, remainder;
  reg [7:0] estimate;
  reg reward;
  wire at_limit = &counts[15:0];
  wire [15:0] new_wins = wins + {15'd0, reward};
  wire [16:0] doubled = {remainder, 1'b0};
  wire fits = doubled >= {1'b0, plays};

  assign done   = steps_left == DONE;
  assign record = {estimate, wins, plays};

  always @(posedge clock) begin
    if (reset) begin
      {steps_left, halved} <= {IDLE, 1'b0};
      {estimate, wins, plays} <= 40'd0;  // the record of an arm that has not been played
    end else if (start) begin
      steps_left    <= ADD;
      reward        <= won;
      {wins, plays} <= at_limit ? {1'b0, counts[31:17], 1'b0, counts[15:1]} : counts;
      if (at_limit) halved <= 1'b1;
    end else if (steps_left != IDLE) begin
      steps_left <= steps_left - 1'b1;
      if (steps_left == ADD) begin
        wins      <= new_wins;
        plays     <= plays + 1'b1;
        remainder <= new_wins;
      end else if (!done) begin
        remainder <= fits ? doubled[15:0] - plays : doubled[15:0];
        estimate  <= {estimate[6:0], fits};
      end
    end
  end
endmodule
