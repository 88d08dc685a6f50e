// Carries out the host's commands, and replies to each with the full state.
module controller #(
    parameter        CLOCK_RATE   = 50_000_000,
    parameter        BAUD         = 115_200,
    parameter [63:0] DESIGN_ID    = 64'd0,
    parameter [15:0] NODES        = 16'd8,
    parameter        SELECT_BITS  = 3,
    parameter [ 0:0] FREE_RUNNING = 1'b0         // the lattice has no enable
) (
    input  wire                   clock,
    input  wire                   reset_n,
    input  wire                   uart_rx,
    output wire                   uart_tx,
    output wire [SELECT_BITS-1:0] select_a,  // counted from 0
    output wire [SELECT_BITS-1:0] select_b,
    output wire                   running,
    output wire                   trigger,
    output wire [            3:0] leds
);
  localparam CLOCKS_PER_BIT = (CLOCK_RATE + BAUD / 2) / BAUD;
  localparam [7:0] STATUS = 8'd1, SELECT = 8'd2, TRIGGER = 8'd3, ENABLE = 8'd4;

  wire reset, received, heard, replying, tx_ready;
  wire [7:0] rx_data, tx_data, number, opcode;
  wire [15:0] first, second;

  reg [15:0] index_a, index_b, echo;
  reg enabled, refused;

  // A command that ends during a reply is dropped, so the state cannot change within a reply.
  wire command = heard && !replying;
  wire [15:0] first_index = first - 1'b1, second_index = second - 1'b1;
  wire can_select = first_index < NODES && second_index < NODES;
  wire can_enable = first == 16'd1 || (first == 16'd0 && !FREE_RUNNING);
  wire [15:0] node_a = index_a + 1'b1, node_b = index_b + 1'b1;

  assign select_a = index_a[SELECT_BITS-1:0];
  assign select_b = index_b[SELECT_BITS-1:0];
  assign running  = enabled || FREE_RUNNING;

  always @(posedge clock) begin
    if (reset) begin
      {index_a, index_b, enabled, refused} <= 34'd0;
    end else if (command) begin
      echo    <= {number, opcode};
      refused <= 1'b0;
      if (opcode == SELECT && can_select) {index_a, index_b} <= {first_index, second_index};
      else if (opcode == ENABLE && can_enable) enabled <= first[0];
      else if (opcode != STATUS && opcode != TRIGGER) refused <= 1'b1;
    end
  end

  power_on_reset start_up (.clock(clock), .button_n(reset_n), .reset(reset));

  uart_rx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) receiver (
      .clock(clock), .reset(reset), .rx(uart_rx), .data(rx_data), .valid(received)
  );
  frame_rx commands (
      .clock(clock), .reset(reset), .data(rx_data), .data_valid(received),
      .body({number, opcode, first, second}), .valid(heard)
  );

  frame_tx replies (
      .clock(clock), .reset(reset), .start(command),
      .body({echo, 6'd0, refused, running, node_a, node_b, NODES, DESIGN_ID}),
      .busy(replying), .data(tx_data), .ready(tx_ready)
  );
  uart_tx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) transmitter (
      .clock(clock), .reset(reset), .data(tx_data), .valid(replying), .ready(tx_ready), .tx(uart_tx)
  );

  one_shot #(.CLOCKS(CLOCK_RATE / 1_000_000)) trigger_pulse (
      .clock(clock), .reset(reset), .start(command && opcode == TRIGGER), .pulse(trigger)
  );
  status_leds #(.CLOCK_RATE(CLOCK_RATE)) status (
      .clock(clock), .reset(reset), .running(running), .command(command), .refused(refused),
      .leds(leds)
  );
endmodule
