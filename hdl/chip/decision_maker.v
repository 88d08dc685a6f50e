// All of the chip's clocked logic. It samples the lattice, plays tug-of-war on those bits, and
// carries out the host's commands.
module decision_maker #(
    parameter        CLOCK_RATE    = 48_000_000,
    parameter        BAUD          = 115_200,
    parameter [63:0] DESIGN_ID     = 64'd0,
    parameter [15:0] NODES         = 16'd1152,
    parameter [ 0:0] FREE_RUNNING  = 1'b0,        // the lattice has no enable
    parameter        LANES         = 4,
    parameter        NODES_PER_BIT = 4
) (
    input  wire                             clock,
    input  wire                             reset_n,
    input  wire [4*LANES*NODES_PER_BIT-1:0] taps,
    output wire                             running,
    input  wire                             uart_rx,
    output wire                             uart_tx,
    output wire [                      3:0] leds
);
  localparam BITS = 4 * LANES, TAPS = BITS * NODES_PER_BIT;
  localparam integer BIT_GROUPS = (BITS + 15) / 16, GROUPS = BIT_GROUPS + (TAPS + 15) / 16;
  localparam GROUP_BITS = $clog2(GROUPS);
  localparam [11:0] LOG_DEPTH = 12'd3072;

  wire reset, heard, send, sending, replying, refused, basic;
  wire enable, host_restart, set_arm, set_seed, play, host_choose, host_update, sample, read;
  wire healthy, choose, learn, won, player_idle, halved, playing, waiting, stopped, log_full;
  wire [15:0] header, first, second, echo, plays_left, log_word;
  wire [11:0] log_length, log_address;
  wire [10:0] cycles;
  wire [9:0] arm;
  wire [135:0] reply;
  wire [TAPS-1:0] samples;
  wire [BITS-1:0] bits;

  reg enabled, sampling, decoded, restart;
  reg [9:0] last_arm;
  reg [11:0] step;
  reg [GROUP_BITS-1:0] group;
  reg [16*GROUPS-1:0] groups;

  // A command that ends during a reply is dropped.
  wire command = heard && !replying;
  wire busy = restart || !player_idle || playing || sampling;
  wire [9:0] first_index = first[9:0] - 1'b1;

  wire [15:0] play_flags = {11'd0, halved, waiting, playing, stopped, healthy};
  wire [15:0] arms = {6'd0, last_arm} + 1'b1;
  wire [15:0] choice = waiting && !playing ? {6'd0, arm} + 1'b1 : 16'd0;
  wire [111:0] basic_state = {32'd0, NODES, DESIGN_ID};
  wire [111:0] play_state = {
    play_flags, arms, choice, plays_left, 4'd0, log_length, 5'd0, cycles, LANES[15:0]
  };

  assign running = enabled || FREE_RUNNING;

  // The host can record any group of 16 bits: first the signals' bits, then the single flip-flops.
  always @* begin
    groups = {16 * GROUPS{1'b0}};
    groups[0+:BITS] = bits;
    groups[16*BIT_GROUPS+:TAPS] = samples;
  end

  always @(posedge clock) begin
    decoded <= command;
    restart <= reset || host_restart;
    if (reset) begin
      {enabled, sampling, last_arm, step} <= {2'b00, 10'd1, 12'd256};
    end else begin
      if (enable) enabled <= first[0];
      if (host_restart) {last_arm, step} <= {first_index, second[11:0]};
      if (sample) {sampling, group} <= {1'b1, first[GROUP_BITS-1:0]};
      else if (log_full) sampling <= 1'b0;
    end
  end

  power_on_reset start_up (.clock(clock), .button_n(reset_n), .reset(reset));

  sampler #(.BITS(BITS), .NODES_PER_BIT(NODES_PER_BIT)) flip_flops (
      .clock(clock), .taps(taps), .samples(samples), .bits(bits)
  );
  health_test #(.BITS(BITS)) health (.clock(clock), .reset(reset), .bits(bits), .healthy(healthy));
  player #(.LANES(LANES)) tug_of_war (
      .clock(clock), .restart(restart), .last_arm(last_arm), .step(step), .signals(bits),
      .choose(choose), .arm(arm), .learn(learn), .won(playing ? won : first[0]),
      .idle(player_idle), .halved(halved)
  );
  rewards machines (
      .clock(clock), .write(set_arm), .write_arm(first_index), .write_threshold(second),
      .load(set_seed), .seed({first, second}), .arm(arm), .won(won), .advance(playing && learn)
  );
  referee turns (
      .clock(clock), .restart(restart), .healthy(healthy), .log_full(log_full),
      .player_idle(player_idle), .host_play(play), .plays(first), .host_choose(host_choose),
      .host_update(host_update), .choose(choose), .learn(learn), .playing(playing),
      .plays_left(plays_left), .waiting(waiting), .stopped(stopped), .cycles(cycles)
  );
  recorder #(.DEPTH(LOG_DEPTH)) log (
      .clock(clock), .clear(restart || play || sample), .add_choice(playing && learn), .arm(arm),
      .add_word(sampling && !log_full), .word(groups[16*group+:16]), .length(log_length),
      .full(log_full), .read_address(log_address), .read_data(log_word)
  );

  serial_port #(.CLOCKS_PER_BIT((CLOCK_RATE + BAUD / 2) / BAUD)) port (
      .clock(clock), .reset(reset), .uart_rx(uart_rx), .uart_tx(uart_tx), .heard(heard),
      .command({header, first, second}), .send(send), .reply(reply), .sending(sending)
  );
  command_decoder #(
      .FREE_RUNNING(FREE_RUNNING), .GROUPS(GROUPS[15:0]), .LOG_DEPTH({4'd0, LOG_DEPTH})
  ) commands (
      .clock(clock), .reset(reset), .command(command), .header(header), .first(first),
      .second(second), .busy(busy), .waiting(waiting), .stopped(stopped), .echo(echo),
      .refused(refused), .basic(basic), .enable(enable), .restart(host_restart),
      .set_arm(set_arm), .set_seed(set_seed), .play(play), .choose(host_choose),
      .update(host_update), .sample(sample), .read(read)
  );
  // A reply waits until its command has been carried out, but not for the end of a run.
  replier replies (
      .clock(clock), .reset(reset), .start(decoded), .echo(echo),
      .frames(read ? second[5:0] : 6'd0), .first_address(first[11:0]),
      .hold(restart || (busy && !playing)), .flags({6'd0, refused, running}),
      .state(basic ? basic_state : play_state), .address(log_address), .word(log_word),
      .body(reply), .send(send), .sending(sending), .busy(replying)
  );

  status_leds #(.CLOCK_RATE(CLOCK_RATE)) status (
      .clock(clock), .reset(reset), .running(running && healthy), .command(command),
      .refused(refused || stopped), .leds(leds)
  );
endmodule
