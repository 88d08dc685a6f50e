// One player for each number of lanes, with its rewards and its referee. Player p has 2 ** p lanes
// and its own clock. `signals` reaches it one clock cycle later.
module players (
    input [4:0] clocks,
    input restart, set_arm, set_seed, play,
    input [9:0] last_arm, written_arm,
    input [11:0] step,
    input [15:0] threshold, plays,
    input [31:0] seed,
    input [63:0] signals,
    output [4:0] choose, learn, idle, playing, halved,
    output [9:0] arm[5],
    output [10:0] cycles[5]
);
  for (genvar p = 0; p < 5; p++) begin : sizes
    wire clock = clocks[p];
    wire won;
    reg [(4<<p)-1:0] bits;
    reg [11:0] held_step;

    always @(posedge clock) {bits, held_step} <= {signals[(4<<p)-1:0], step};

    player #(.LANES(1 << p)) player (
        .clock, .restart, .last_arm, .step(held_step), .signals(bits), .choose(choose[p]),
        .arm(arm[p]), .learn(learn[p]), .won, .idle(idle[p]), .halved(halved[p])
    );
    rewards rewards (
        .clock, .write(set_arm), .write_arm(written_arm), .write_threshold(threshold),
        .load(set_seed), .seed, .arm(arm[p]), .won, .advance(learn[p])
    );
    referee referee (
        .clock, .restart, .healthy(1'b1), .log_full(1'b0), .player_idle(idle[p]), .host_play(play),
        .plays, .host_choose(1'b0), .host_update(1'b0), .choose(choose[p]), .learn(learn[p]),
        .playing(playing[p]), .plays_left(), .waiting(), .stopped(), .cycles(cycles[p])
    );
  end
endmodule
