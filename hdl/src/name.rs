//! The name of a core's top module.

use std::fmt;
use std::str::FromStr;

use crate::Error;

const MAX_CHARS: usize = 64;

/// The keywords of Verilog and SystemVerilog, since tools read `.v` files as either, and the core's own ports.
const RESERVED: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class \
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign default defparam \
    design disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate \
    endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force foreach forever fork \
    forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies \
    import incdir include initial inout input inside instance int integer interconnect interface intersect join \
    join_any join_none large let liblist library local localparam logic longint macromodule mailbox matches medium \
    modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package \
    packed parameter pmos posedge primitive priority process program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on \
    release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until \
    s_until_with scalared semaphore sequence shortint shortreal showcancelled signed small soft solve specify specparam \
    static std string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged \
    task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type \
    typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order \
    wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor clk rst";

/// A name that is safe as a Verilog identifier, a file name and a word of a shell or Tcl command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TopName(String);

impl Default for TopName {
    fn default() -> Self {
        Self("polychron_core".into())
    }
}

impl FromStr for TopName {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_word || name.len() > MAX_CHARS {
            Err(Error(format!("a module's name is a letter, then letters, digits and `_`; at most {MAX_CHARS} in all")))
        } else if RESERVED.split(' ').any(|word| word == name)
            || name.get(1..).is_some_and(|n| n.starts_with("_axis_t"))
        {
            Err(Error(format!("`{name}` is a Verilog keyword or the name of a port")))
        } else {
            Ok(Self(name.into()))
        }
    }
}

impl fmt::Display for TopName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
