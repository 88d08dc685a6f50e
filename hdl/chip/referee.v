// Tells the player when to choose and when to learn, for a whole run or for the host's single
// plays. It stops play if the sampled bits fail their health test.
module referee (
    input  wire        clock,
    input  wire        restart,
    input  wire        healthy,
    input  wire        log_full,
    input  wire        player_idle,
    input  wire        host_play,    // start `plays` plays against the chip's own rewards
    input  wire [15:0] plays,
    input  wire        host_choose,
    input  wire        host_update,
    output wire        choose,
    output wire        learn,
    output reg         playing,
    output reg  [15:0] plays_left,
    output reg         waiting,      // a choice has no reward yet
    output reg         stopped,      // stays high until `restart`
    output reg  [10:0] cycles        // the clock cycles that the last play of a run took
);
  wire next_move = playing && player_idle && !stopped;
  wire run_ends = next_move && !waiting && (plays_left == 0 || log_full);
  wire choosing = waiting && !player_idle;

  assign choose = host_choose || (next_move && !waiting && !run_ends);
  assign learn  = host_update || (next_move && waiting);

  always @(posedge clock) begin
    if (restart) begin
      {playing, plays_left, waiting, stopped, cycles} <= 30'd0;
    end else if (host_play) begin
      {playing, plays_left, waiting} <= {1'b1, plays, 1'b0};
    end else begin
      if (!healthy && (playing || choosing)) stopped <= 1'b1;
      if (run_ends || (stopped && player_idle)) playing <= 1'b0;
      if (choose || learn || stopped) waiting <= choose;
      if (playing && learn) plays_left <= plays_left - 1'b1;
      if (playing && !run_ends) cycles <= choose ? 11'd1 : cycles + 1'b1;
    end
  end
endmodule
