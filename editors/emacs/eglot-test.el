;;; eglot-test.el --- `lfvm lsp' with a real client  -*- lexical-binding: t -*-

;;; Commentary:

;; LFVM=path/to/lfvm emacs --batch -l eglot-test.el -f ert-run-tests-batch-and-exit

;;; Code:

(require 'package)
(package-initialize)
(require 'eglot)
(require 'ert)

(define-derived-mode lfvm-test-mode prog-mode "LF")

(defconst lfvm-test-files
  '(("sources.cfg" . "nat.elf\nplus.elf\n")
    ("nat.elf" . "% ℕ, or 𝐍\nnat : type.\nz : nat.\ns : nat -> nat.\n")
    ("plus.elf" . "plus : nat -> nat -> nat -> type.\nplus/z : plus z N N.
%mode plus +M +N -P.\n%worlds () (plus _ _ _).\n%total M (plus M _ _).\n")))

(defun lfvm-test-await (condition)
  "Send the edits, and take the server's messages until CONDITION gives non-nil."
  (eglot--signal-textDocument/didChange)
  (with-timeout (60 (ert-fail "The server did not answer"))
    (while (not (funcall condition))
      (accept-process-output nil 0.05))))

(defun lfvm-test-errors ()
  "The texts of the diagnostics in this buffer."
  (flymake-start)
  (mapconcat #'flymake-diagnostic-text (flymake-diagnostics) "\n"))

(defun lfvm-test-go-to (text)
  "Move to the start of the first TEXT."
  (goto-char (point-min))
  (search-forward text)
  (goto-char (match-beginning 0)))

(defun lfvm-test-ask (method)
  "The reply to the request METHOD about point."
  (jsonrpc-request (eglot-current-server) method (eglot--TextDocumentPositionParams)))

(defun lfvm-test-edit ()
  "Finish and rename the proof in this buffer."
  (lfvm-test-await (lambda () (string-match-p "does not cover" (lfvm-test-errors))))
  (lfvm-test-go-to "plus z")
  (should (string-match-p "nat -> nat -> nat -> type"
                          (format "%S" (lfvm-test-ask :textDocument/hover))))
  (lfvm-test-go-to "z N N")
  (should (string-match-p "nat\\.elf" (format "%S" (lfvm-test-ask :textDocument/definition))))

  (lfvm-test-go-to "%mode")
  (insert "%{ 𝐍 }% plus/s : plus (s M) N (s P) <- plus M N typo.\n")
  (lfvm-test-await (lambda () (string-match-p "undeclared" (lfvm-test-errors))))
  (let ((mark (car (flymake-diagnostics))))
    (should (equal "typo" (buffer-substring-no-properties (flymake-diagnostic-beg mark)
                                                          (flymake-diagnostic-end mark)))))
  (lfvm-test-go-to "typo")
  (replace-match "P" t)
  (lfvm-test-await (lambda () (equal "" (lfvm-test-errors))))

  (lfvm-test-go-to "plus z")
  (eglot-rename "sum")
  (should (string-match-p "plus/s : sum (s M) N (s P) <- sum M N P" (buffer-string)))
  (should (string-match-p "%total M (sum M _ _)" (buffer-string))))

(ert-deftest lfvm-test-a-proof-is-checked-as-it-is-typed ()
  (let ((default-directory (file-name-as-directory (make-temp-file "with space" t))))
    (dolist (file lfvm-test-files)
      (let ((coding-system-for-write 'utf-8-unix))
        (write-region (cdr file) nil (car file) nil 'silent)))
    (with-current-buffer (find-file-noselect "plus.elf")
      (lfvm-test-mode)
      (let ((eglot-server-programs `((lfvm-test-mode ,(getenv "LFVM") "lsp")))
            (eglot-sync-connect 60))
        (apply #'eglot (eglot--guess-contact)))
      (unwind-protect (lfvm-test-edit)
        (eglot-shutdown (eglot-current-server))
        (delete-directory default-directory t)))))

;;; eglot-test.el ends here
