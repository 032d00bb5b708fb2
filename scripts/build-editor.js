'use strict';
exports.editorFiles = async () => new Map();
