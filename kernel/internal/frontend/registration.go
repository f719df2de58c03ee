package frontend

import (
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

var (
	//go:embed lab/logo.svg
	logo []byte
	//go:embed lab/extension.js
	extension string
)

// The folders that a registration takes up in Jupyter's data folder.
const (
	KernelDir    = "kernels/nadir"
	ExtensionDir = "labextensions/nadir"
)

// Registration returns the files, by their paths in Jupyter's data folder, that register
// a binary as the kernel, and add our extension to JupyterLab.
func Registration(binary string) (map[string][]byte, error) {
	spec, err := Info().Spec(binary, "kernel")
	if err != nil {
		return nil, err
	}
	keywords, err := json.Marshal(syntax.Keywords())
	if err != nil {
		return nil, err
	}
	script := []byte(strings.Replace(extension, "KEYWORDS", string(keywords), 1))
	// Browsers cache an extension's files for good, so the name changes with the content.
	load := fmt.Sprintf("static/remoteEntry.%.8x.js", sha256.Sum256(script))
	manifest := fmt.Sprintf(`{
 "name": "nadir",
 "version": %q,
 "description": "Nadir's language in JupyterLab",
 "dependencies": {"@jupyterlab/notebook": "^4.0.0"},
 "jupyterlab": {"extension": true, "_build": {"load": %q, "extension": "./extension"}}
}
`, Version, load)
	return map[string][]byte{
		KernelDir + "/kernel.json":     spec,
		KernelDir + "/logo-svg.svg":    logo,
		ExtensionDir + "/package.json": []byte(manifest),
		ExtensionDir + "/" + load:      script,
	}, nil
}
