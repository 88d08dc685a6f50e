// Checks a command, and turns it into a one-cycle pulse in the next clock cycle. The opcodes are
// described in docs/protocol.md.
module command_decoder #(
    parameter [ 0:0] FREE_RUNNING = 1'b0,     // the lattice has no enable
    parameter [15:0] GROUPS       = 16'd5,    // of 16 sampled bits
    parameter [15:0] LOG_DEPTH    = 16'd3072
) (
    input  wire        clock,
    input  wire        reset,
    input  wire        command,
    input  wire [15:0] header,    // the sequence number and the opcode
    input  wire [15:0] first,
    input  wire [15:0] second,
    input  wire        busy,
    input  wire        waiting,
    input  wire        stopped,
    output reg  [15:0] echo,      // the header of the last command
    output reg         refused,
    output wire        basic,     // the last command is one that every design knows
    output wire        enable,
    output wire        restart,
    output wire        set_arm,
    output wire        set_seed,
    output wire        play,
    output wire        choose,
    output wire        update,
    output wire        sample,
    output wire        read
);
  localparam [7:0] STATUS = 8'd1, ENABLE = 8'd4, POLL = 8'd16, RESTART = 8'd17;
  localparam [7:0] PROBABILITY = 8'd18, SEED = 8'd19, PLAY = 8'd20, CHOOSE = 8'd21;
  localparam [7:0] UPDATE = 8'd22, SAMPLE = 8'd23, READ = 8'd24;

  wire [7:0] opcode = header[7:0], last_opcode = echo[7:0];
  wire can_play = !busy && !stopped;
  // If a reply is lost, the host sends the same frame again. A play must not count twice.
  wire repeated = header == echo && opcode > POLL && opcode < READ;
  reg allowed, accepted;

  always @* begin
    case (opcode)
      STATUS, POLL: allowed = 1'b1;
      ENABLE:       allowed = first == 1 || (first == 0 && !FREE_RUNNING);
      RESTART:      allowed = first >= 2 && first <= 1024 && second != 0 && second < 4096;
      PROBABILITY:  allowed = !busy && first != 0 && first <= 1024 && second <= 32768;
      SEED:         allowed = !busy && {first, second} != 0;
      PLAY:         allowed = can_play && first != 0;
      CHOOSE:       allowed = can_play;
      UPDATE:       allowed = can_play && waiting && first < 2;
      SAMPLE:       allowed = !busy && first < GROUPS;
      READ:         allowed = !busy && first < LOG_DEPTH && second != 0 && second < 64;
      default:      allowed = 1'b0;
    endcase
  end

  always @(posedge clock) begin
    accepted <= !reset && command && allowed && !repeated;
    if (reset) {echo, refused} <= 17'd0;
    else if (command && !repeated) {echo, refused} <= {header, !allowed};
  end

  assign basic    = last_opcode < POLL || last_opcode > READ;
  assign enable   = accepted && last_opcode == ENABLE;
  assign restart  = accepted && last_opcode == RESTART;
  assign set_arm  = accepted && last_opcode == PROBABILITY;
  assign set_seed = accepted && last_opcode == SEED;
  assign play     = accepted && last_opcode == PLAY;
  assign choose   = accepted && last_opcode == CHOOSE;
  assign update   = accepted && last_opcode == UPDATE;
  assign sample   = accepted && last_opcode == SAMPLE;
  assign read     = accepted && last_opcode == READ;
endmodule
