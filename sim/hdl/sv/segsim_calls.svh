// Included in segsim_chip and segsim_checker: the calls into libsegsim, and its messages.
// Icarus Verilog reaches the same functions through segsim.vpi.

`ifndef SEGSIM_CALL
`ifdef __ICARUS__
`define SEGSIM_CALL(name) $segsim_dpi_``name
`define SEGSIM_HANDLE longint
`else
`define SEGSIM_CALL(name) segsim_dpi_``name
`define SEGSIM_HANDLE chandle
`endif
`endif

`ifndef __ICARUS__
import "DPI-C" function chandle segsim_dpi_new(
  string part, int sa0, int subaddress, int osc_external, int test2, string ram_fill, int seed,
  int oscillator_ppm);
import "DPI-C" function int segsim_dpi_next_message(chandle instance_handle);
import "DPI-C" function string segsim_dpi_message(chandle instance_handle);
`endif

`SEGSIM_HANDLE handle = start();
string path = $sformatf("%m");

function automatic `SEGSIM_HANDLE new_instance();
  string part, ram_fill;
  part = PART;
  ram_fill = RAM_FILL;
  return `SEGSIM_CALL(new)(part, SA0, SUBADDRESS, OSC_EXTERNAL, TEST2, ram_fill, SEED,
                           OSCILLATOR_PPM);
endfunction

// Prints what the library has to say, and passes on the result of the call that caused it.
function automatic longint reported(input longint result);
  localparam int Note = 1, Warning = 2;
  string message;
  int severity;
  severity = `SEGSIM_CALL(next_message)(handle);
  while (severity != 0) begin
    message = `SEGSIM_CALL(message)(handle);
    case (severity)
      Note: $display("segsim %s: note: %s", path, message);
      Warning: $warning("segsim %s: %s", path, message);
      default: begin
        $fatal(1, "segsim %s: %s", path, message);
        return result;
      end
    endcase
    severity = `SEGSIM_CALL(next_message)(handle);
  end
  return result;
endfunction
