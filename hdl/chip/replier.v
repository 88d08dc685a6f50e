// Fills the bodies of the replies to one command. If `frames` is 0, there is one reply, with a copy
// of `state`. Otherwise there are `frames` replies, each with the next seven words of the log and
// the next sequence number.
module replier (
    input  wire         clock,
    input  wire         reset,
    input  wire         start,
    input  wire [ 15:0] echo,          // the command's sequence number and opcode
    input  wire [  5:0] frames,
    input  wire [ 11:0] first_address,
    input  wire         hold,          // the command is still being carried out
    input  wire [  7:0] flags,
    input  wire [111:0] state,
    output reg  [ 11:0] address,
    input  wire [ 15:0] word,          // the log at `address`, one clock cycle later
    output reg  [135:0] body,
    output wire         send,
    input  wire         sending,
    output wire         busy
);
  localparam [2:0] IDLE = 3'd0, WAIT = 3'd1, FETCH = 3'd2, SEND = 3'd3, FINISH = 3'd4;

  reg [2:0] phase, fetched;
  reg [5:0] frames_left;

  assign busy = phase != IDLE;
  assign send = phase == SEND;

  always @(posedge clock) begin
    fetched <= phase == FETCH ? fetched + 1'b1 : 3'd0;
    if (reset) begin
      phase <= IDLE;
    end else begin
      case (phase)
        IDLE: begin
          {body[135:120], frames_left, address} <= {echo, frames, first_address};
          if (start) phase <= WAIT;
        end
        WAIT: begin
          body[119:0] <= {flags, state};
          if (!hold) phase <= frames_left == 0 ? SEND : FETCH;
        end
        FETCH: begin
          // Eight words are shifted in. The first is stale, and falls out again at the top.
          body[111:0] <= {body[95:0], word};
          if (&fetched) {phase, frames_left} <= {SEND, frames_left - 1'b1};
          else address <= address + 1'b1;
        end
        SEND: phase <= FINISH;
        default: begin
          if (!sending) begin
            phase <= frames_left == 0 ? IDLE : FETCH;
            body[135:128] <= body[135:128] + 1'b1;
          end
        end
      endcase
    end
  end
endmodule
