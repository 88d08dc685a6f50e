// Tug-of-war in integers, for 2 to 1024 arms. Arm a, counted from 0, is in row a / LANES of lane
// a % LANES. `choose` and `learn` may be high only while `idle` is.
module player #(
    parameter LANES = 4  // 1, 2, 4, 8 or 16
) (
    input  wire               clock,
    input  wire               restart,   // forget every play
    input  wire [        9:0] last_arm,
    input  wire [       11:0] step,      // the score that one level of a signal is worth
    input  wire [4*LANES-1:0] signals,   // new in every clock cycle
    input  wire               choose,
    output reg  [        9:0] arm,       // the choice, once `idle` is high again
    input  wire               learn,     // add a play of `arm`
    input  wire               won,
    output wire               idle,
    output wire               halved     // an arm's counts have reached their limit
);
  localparam SHIFT = $clog2(LANES), ROW_BITS = 10 - SHIFT, LANE_BITS = LANES > 1 ? SHIFT : 1;
  localparam [2:0] CLEAR = 3'd0, IDLE = 3'd1, SCAN = 3'd2, DRAIN = 3'd3, PICK = 3'd4;
  localparam [2:0] LOOK_UP = 3'd5, FETCH = 3'd6, LEARN = 3'd7;

  reg [2:0] state;
  reg [1:0] drain_left;
  reg [8:0] omega;
  wire [ROW_BITS-1:0] row = arm[9:SHIFT];
  wire [9:0] next_row = arm + LANES[9:0];
  wire scanning = state == SCAN, last_row = row == last_arm[9:SHIFT];
  wire scanned = state == DRAIN && drain_left == 2'd0;

  wire [31:0] counts[0:LANES-1];
  wire [15:0] top_estimates[0:LANES-1];
  wire [26:0] best_score[0:LANES-1];
  wire [10:0] tied_count[0:LANES-1];
  wire [9:0] tied_arm[0:LANES-1];
  wire [LANE_BITS-1:0] examined, winner;
  // verilator lint_off UNUSEDSIGNAL
  wire [10:0] rank;  // it ends below the number of rows
  // verilator lint_on UNUSEDSIGNAL
  wire [39:0] record;
  wire [7:0] first, second;
  wire picking, comparing, searching, learned;

  assign idle = state == IDLE;

  always @(posedge clock) begin
    omega <= first + second;
    if (restart) begin
      {state, arm} <= {CLEAR, 10'd0};
    end else begin
      case (state)
        CLEAR: {state, arm} <= {&row ? IDLE : CLEAR, next_row};
        IDLE: begin
          if (choose) {state, arm} <= {SCAN, 10'd0};
          else if (learn) state <= LEARN;
        end
        SCAN: {state, arm, drain_left} <= {last_row ? DRAIN : SCAN, next_row, 2'd2};
        DRAIN: {state, drain_left} <= {scanned ? PICK : DRAIN, drain_left - 1'b1};
        PICK: if (!picking) state <= LOOK_UP;
        LOOK_UP: {state, arm} <= {FETCH, tied_arm[winner]};
        FETCH: state <= IDLE;
        LEARN: if (learned) state <= IDLE;
      endcase
    end
  end

  genvar i;
  generate
    for (i = 0; i < LANES; i = i + 1) begin : lanes
      localparam [9:0] OFFSET = i;
      wire [ROW_BITS-1:0] tied_row;

      assign tied_arm[i] = tied_row * LANES[9:0] | OFFSET;

      lane #(.ROW_BITS(ROW_BITS)) arms (
          .clock(clock), .row(row), .counts(counts[i]),
          .write(state == CLEAR || (learned && winner == OFFSET[LANE_BITS-1:0])), .record(record),
          .new_scan(choose), .scan(scanning && (arm | OFFSET) <= last_arm),
          .signal(signals[4*i+:4]), .step(step), .omega(omega), .top_estimates(top_estimates[i]),
          .best_score(best_score[i]), .tied_count(tied_count[i]),
          .tied_position(rank[ROW_BITS-1:0]), .tied_row(tied_row)
      );
    end
  endgenerate

  tie_break #(.LANES(LANES), .LANE_BITS(LANE_BITS)) ties (
      .clock(clock), .reset(restart), .start(scanned), .busy(picking), .comparing(comparing),
      .searching(searching), .lane(examined), .score(best_score[examined]),
      .count(tied_count[examined]), .digit(signals[3:0]), .winner(winner), .rank(rank)
  );

  // The two passes over the lanes also collect the two highest estimates, for the next scan.
  top_two estimates (
      .clock(clock), .clear(restart || scanned), .valid(comparing || searching),
      .value(comparing ? top_estimates[examined][15:8] : top_estimates[examined][7:0]),
      .first(first), .second(second)
  );

  learner counter (
      .clock(clock), .reset(restart), .start(learn), .counts(counts[winner]), .won(won),
      .done(learned), .record(record), .halved(halved)
  );
endmodule
