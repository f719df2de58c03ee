package jupyter

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const ports = `"shell_port":1,"control_port":2,"iopub_port":3,"stdin_port":4,"hb_port":5`

func TestParseConnection(t *testing.T) {
	for fields, want := range map[string]string{
		`"ip":"127.0.0.1","key":"k","kernel_name":"x"`: "",
		`"ip":"::1","signature_scheme":"hmac-sha512"`:  "",
		`"ip":"localhost","curve_publickey":null`:      "",
		`"ip":"kernel-ipc","transport":"ipc"`:          "",

		`"ip":""`:                          `"ip" is missing`,
		`"ip":"no such host"`:              "not an IP address",
		`"ip":"::1","transport":"udp"`:     "neither tcp nor ipc",
		`"ip":"::1","hb_port":0`:           `"hb_port"`,
		`"ip":"::1","curve_secretkey":"s"`: "CurveZMQ",
		`"ip":5`:                           "not a connection file",

		`"ip":"::1","key":"k","signature_scheme":"rot13"`: "signature_scheme",
	} {
		_, err := ParseConnection([]byte("{" + ports + "," + fields + "}"))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", fields, err, want)
		}
	}
}

// The folders are those that jupyter_core and platformdirs document.
func TestUserDataDir(t *testing.T) {
	environment := map[string]string{"HOME": "/h", "JUPYTER_DATA_DIR": "", "XDG_DATA_HOME": "", "APPDATA": "/r", "LOCALAPPDATA": "/l"}
	for variable, value := range environment {
		t.Setenv(variable, value)
	}
	for _, c := range []struct{ system, platformDirs, want string }{
		{"linux", "0", "/h/.local/share/jupyter"}, {"linux", "1", "/h/.local/share/jupyter"},
		{"darwin", "Off", "/h/Library/Jupyter"}, {"darwin", "yes", "/h/Library/Application Support/Jupyter"},
		{"windows", "no", "/r/jupyter"}, {"windows", "1", "/l/Jupyter"},
	} {
		t.Setenv("JUPYTER_PLATFORM_DIRS", c.platformDirs)
		if dir, err := userDataDir(c.system); err != nil || dir != c.want {
			t.Errorf("%+v: got %s, %v", c, dir, err)
		}
	}
}

func TestListenFailsOnAPortInUse(t *testing.T) {
	c, quiet := Connection{Transport: "tcp", IP: "127.0.0.1"}, log.New(io.Discard, "", 0)
	first, err := Listen(c, Info{}, nil, quiet)
	if err != nil {
		t.Fatal(err)
	}
	c.Heartbeat = first.Ports(c).Shell
	if _, err := Listen(c, Info{}, nil, quiet); err == nil {
		t.Error("two kernels share a port")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	first.Serve(ctx)
}

func TestOutputStaysUnderTheServersRateLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sent []sending
		total := 0
		out := newCellOutput(t.Context(), 1, func(_ string, content any) {
			size := 0
			if s, ok := content.(stream); ok {
				size, total = encodedLength(s.Text)+envelopeBytes, total+len(s.Text)
			}
			sent = append(sent, sending{time.Now(), size})
		})
		out.Print(strings.Repeat("1\n", 2_000_000))
		for range 7000 {
			out.Display(Bundle{}, "")
		}
		out.close()

		first, bytes := 0, 0
		for i, s := range sent {
			for bytes += s.bytes; s.at.Sub(sent[first].at) > 3*time.Second; first++ {
				bytes -= sent[first].bytes
			}
			if i-first >= 3000 || bytes > 3_000_000 {
				t.Fatalf("%d messages and %d bytes within three seconds", i-first+1, bytes)
			}
		}
		if total != 4_000_000 || len(sent) < 7000 {
			t.Errorf("only %d bytes and %d messages were sent", total, len(sent))
		}
	})
}

type echo struct{ Handler }

func (echo) Complete(code string, cursor int) ([]string, int, int) {
	return []string{code[:cursor]}, 0, cursor
}
func (echo) Inspect(code string, cursor int) (Bundle, bool) { return Bundle{}, code[cursor:] != "" }
func (echo) IsComplete(string) (string, string)             { return "unknown", "" }

// FuzzMessage takes the frames of a message, one a line.
func FuzzMessage(f *testing.F) {
	for kind, content := range map[string]string{
		"complete_request":    `{"code":"π\ud83d","cursor_pos":1}`,
		"inspect_request":     `{"code":"x","cursor_pos":-1e99}`,
		"history_request":     `{"hist_access_type":"search","pattern":"a*\\?","n":1,"unique":true}`,
		"kernel_info_request": `null`,
	} {
		f.Add([]byte("id\n<IDS|MSG>\n\n{\"msg_type\":\"" + kind + "\"}\n{}\n{}\n" + content + "\nbuffer"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		frames := bytes.Split(data, []byte("\n"))
		if _, err := newCodec(Connection{Key: "k", Scheme: "hmac-sha256"}).decode(frames); err == nil {
			t.Fatal("accepted without the key")
		}
		s := &Server{codec: newCodec(Connection{}), handler: echo{}}
		s.history.add(1, "ab", "")
		msg, err := s.codec.decode(frames)
		if err != nil || strings.HasPrefix(msg.kind, "comm_") || msg.kind == "shutdown_request" { // these need sockets
			return
		}
		content, err := s.answer(request{message: msg})
		if err != nil {
			content = failure(err)
		}
		reply, err := s.codec.encode(nil, "reply", msg.header, nil, content)
		if err != nil || !json.Valid(reply[3]) || content != nil && content["status"] == nil {
			t.Fatalf("the reply is %q, %v", reply, err)
		}
	})
}
